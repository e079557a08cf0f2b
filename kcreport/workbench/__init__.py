"""The command `open`: a local web application that edits a comparison folder and runs the pipeline on it."""
