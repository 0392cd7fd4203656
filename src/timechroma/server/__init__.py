"""`timechroma serve` offers a page and an HTTP API over one library. It needs the extra `serve`.

Start with `app.py`. It may import `detector`.
"""
