"""comments.toml"""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from kcreport.settings.base import Model

Decision = Literal["open", "accepted", "rejected"]

_Counted = Annotated[int, Field(ge=1)]
# `change = 4` stands for `change = [4]`.
_OneOrMore = BeforeValidator(lambda given: given if isinstance(given, list | tuple) else [given])


class Comment(Model):
    """A remark on a draft, or a proposed edit of its text, with the pilot's reply."""

    id: str = Field(default="", description="By this, kcreport knows a comment that it has read before.")
    author: str = Field(default="", description="Who wrote it.")
    version: str = Field(default="", description="The version that it is about, such as `draft-a-1`.")
    section: str = Field(default="", description="The heading above the place.")
    item: str = Field(default="", description="The table or figure, such as `Table 3`.")
    page: _Counted | None = Field(default=None, description="The page of the PDF.")
    paragraph: _Counted | None = Field(default=None, description="The number of the paragraph.")
    quote: str = Field(default="", description="The passage that it is about.")
    delete: str = Field(default="", description="The words that a tracked change takes out.")
    insert: str = Field(default="", description="The words that a tracked change puts in.")
    text: str = Field(default="", description="The comment itself.")
    follows: str = Field(default="", description="The `id` of the comment that this one responds to.")
    decision: Decision = Field(default="open", description="The pilot's answer.")
    reply: str = Field(default="", description="The pilot's words, for the next Draft A.")
    change: Annotated[tuple[_Counted, ...], _OneOrMore] = Field(
        default=(), description="The change that it led to, counted from the top of changes.toml; or a list of them."
    )
    show: bool = Field(default=True, description="`false` keeps it out of the report.")


class Comments(Model):
    """comments.toml"""

    comment: tuple[Comment, ...] = ()
