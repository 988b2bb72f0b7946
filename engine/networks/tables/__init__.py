"""Delimited text and sheets as rows of fields, whatever the rows mean."""
