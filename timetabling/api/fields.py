"""A workbook's columns as JSON: lists are arrays, numbers are numbers, and the rest is its cell."""

from typing import Any

from rest_framework import serializers

from scheduler.formats import cells
from scheduler.formats.sheets import Column, Sheet

_LISTS = (cells.CODES, cells.CODES_OR_NONE)


def _is_number(column: Column) -> bool:
    return column.type.write is int or column.type is cells.CREDITS


def _field(column: Column) -> serializers.Field:
    options: dict[str, Any] = {"required": column.required, "allow_null": not column.required}
    if column.type in _LISTS:
        return serializers.ListField(child=serializers.CharField(), **options)
    if column.type is cells.YES:
        return serializers.BooleanField(**options)
    if column.type is cells.CREDITS:
        return serializers.FloatField(**options)
    if _is_number(column):
        return serializers.IntegerField(**options)
    choices = f"Such as: {', '.join(column.type.choices)}" if column.type.choices else None
    return serializers.CharField(allow_blank=not column.required, help_text=choices, **options)


def to_json(column: Column, row: object) -> object:
    value = getattr(row, column.field)
    if value is None or column.type is cells.YES:
        return value
    if column.type in _LISTS:
        return list(value)
    cell = column.cell(row)
    return cell if _is_number(column) else str(cell)


def to_cell(column: Column, value: object) -> str | float:
    """A JSON value as it would be typed in the workbook."""
    if isinstance(value, list | bool):
        return column.type.write(value)
    return "" if value is None else str(value)


def serializer_for(
    sheet: Sheet, name: str, **extra: serializers.Field
) -> type[serializers.Serializer]:
    """A serializer class with a field for each column of the sheet."""
    return type(
        name,
        (serializers.Serializer,),
        extra | {column.name: _field(column) for column in sheet.columns},
    )


def row_to_json(sheet: Sheet, row: object) -> dict[str, object]:
    return {column.name: to_json(column, row) for column in sheet.columns}


class OutcomeSerializer(serializers.Serializer):
    """What a term holds after a change."""

    term = serializers.IntegerField(allow_null=True)
    counts = serializers.DictField(child=serializers.IntegerField())
    violations = serializers.DictField(child=serializers.IntegerField())
    warnings = serializers.ListField(child=serializers.CharField())
