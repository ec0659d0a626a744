"""How results show themselves in a notebook."""

import base64
import html
from collections.abc import Iterable


def page(text: str, warnings: Iterable[str], pictures: Iterable[bytes]) -> str:
    """The command's text, its warnings and its PNG pictures, as HTML."""
    parts = [f"<pre>{html.escape(text.strip())}</pre>"]
    parts += [f"<p><b>Warning:</b> {html.escape(warning)}</p>" for warning in warnings]
    for picture in pictures:
        source = "data:image/png;base64," + base64.b64encode(picture).decode()
        parts.append(f'<img src="{source}" style="max-width: 100%; max-height: 32em">')
    return "\n".join(parts)
