"""A preview of the HTML report that follows the folder as it is edited."""
