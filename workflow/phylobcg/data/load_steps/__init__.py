"""The steps of `load`, from opening the files to assembling the `Dataset`."""
