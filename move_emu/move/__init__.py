"""Move as a language: types and abilities, structs, checked integers, BCS and JSON."""
