"""From files to tables of counts."""
