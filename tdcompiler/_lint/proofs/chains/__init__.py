"""Follows Include, Exclude, Enemy, AllOrNone and counts from unit to unit, until nothing more is forced.

There are three kinds of link, each in its module. `follow` applies them in turn.
"""
