"""The named LAMBDAs."""
