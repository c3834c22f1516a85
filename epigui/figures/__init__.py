"""Private. Pictures of results: `views` describes them as data, `render` draws them, and `export` writes the files."""
