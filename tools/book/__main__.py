import sys

from tools.book.site import SITE, BookError, build

try:
    build(SITE)
except BookError as error:
    sys.exit(f"The book was not built.\n{error}")
print(f"Open {(SITE / 'index.html').as_uri()}")
