"""The manual, as a part of the web site. MkDocs renders it, with the page in theme/."""
