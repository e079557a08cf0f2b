"""The JSON Schema of the settings, for editors. It describes what may be typed, which is more than the models hold."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema


def json_schema(model: type[BaseModel]) -> dict[str, Any]:
    return {"$schema": _ForToml.schema_dialect} | model.model_json_schema(schema_generator=_ForToml)


class _ForToml(GenerateJsonSchema):
    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        """TOML has no null: such a key is left out."""
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        described = super().default_schema(schema)
        default = described.pop("default", None)
        if described.get("type") == "number" and isinstance(default, str):
            default = float(default)
        return described | ({"default": default} if isinstance(default, str | int | float) else {})

    def decimal_schema(self, schema: core_schema.DecimalSchema) -> JsonSchemaValue:
        described = super().decimal_schema(schema)
        number: JsonSchemaValue = described.get("anyOf", [described])[0]
        return number

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> JsonSchemaValue:
        """A name may be a whole number, and a list of tables may be a single one."""
        described = super().function_before_schema(schema)
        if described.get("type") == "string":
            return described | {"type": ["string", "integer"]}
        return {"anyOf": [described, described["items"]]} if described.get("type") == "array" else described

    def model_schema(self, schema: core_schema.ModelSchema) -> JsonSchemaValue:
        """A selector may be the bare name of a laboratory."""
        described = super().model_schema(schema)
        return (
            described | {"type": ["object", "string", "integer"]} if schema["cls"].__name__ == "Selector" else described
        )

    def field_title_should_be_set(self, schema: object) -> bool:
        return False
