"""The .prob language: values, parser, checker, compiler, printer and file formats."""
