"""Local work: sidings, the freight yard and the repair of bad-order wagons."""
