"""One module per sheet, or per set of workings that sheets share."""
