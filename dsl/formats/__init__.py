"""Standard file formats. `reading` and `writing` are the ways in; each other module is one format or step."""
