"""Tests of links, scored on webs whose links are known."""
