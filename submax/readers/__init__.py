"""From the bytes of a file to the forms in `submax.data`."""
