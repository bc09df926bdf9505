"""Views of a community: its series, its web and each link."""
