"""Finding pairs between a scan and a picture of a reference. `scan.match_scan` is the way in."""
