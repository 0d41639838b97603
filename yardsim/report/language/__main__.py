"""`python -m yardsim.report.language`: list what the catalogues lack."""

from __future__ import annotations

from typing import Annotated

import typer

from yardsim.report.language import LANGUAGES, catalogues


def main(
    folders: Annotated[list[str] | None, typer.Argument(help="Result folders whose words are checked too.")] = None,
    update: Annotated[bool, typer.Option(help="Add the new texts to the .po files, and drop unused ones.")] = False,
) -> None:
    """List each text without a translation. Exits with 1 if there is any."""
    wanted, whole = catalogues.template(), True
    for language in LANGUAGES[1:]:
        catalogue = catalogues.updated(language, wanted)
        if update:
            catalogues.save(catalogue, language)
        found = [*catalogues.faults(catalogue), *catalogues.met_untranslated(language, folders or ())]
        print("\n".join(f"{language} {fault}" for fault in found) or f"{language}: all {len(catalogue)} are translated")
        whole &= not found
    raise typer.Exit(int(not whole))


if __name__ == "__main__":
    typer.run(main)
