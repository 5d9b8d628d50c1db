"""Pydantic's complaints in words for the person who typed the value."""

from pydantic_core import ErrorDetails

_IN_WORDS = {
    "missing": "this is missing",
    "extra_forbidden": "there is no such setting",
    "int_parsing": "enter a whole number",
    "int_from_float": "enter a whole number",
    "decimal_parsing": "enter a number",
    "tuple_type": "it should be a list, in square brackets",
    "bool_parsing": "enter yes or no",
}


def in_plain_words(fault: ErrorDetails) -> str:
    message = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    return _IN_WORDS.get(fault["type"], message[:1].lower() + message[1:])
