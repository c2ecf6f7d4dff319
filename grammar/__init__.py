"""The grammar of the .prob language."""
