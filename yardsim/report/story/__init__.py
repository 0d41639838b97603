"""Why did this wagon wait? Its way through the station, step by step, from the records of a run."""
