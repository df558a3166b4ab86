"""The `lodenav` command. Its flags and files are public; its Python names are not."""
