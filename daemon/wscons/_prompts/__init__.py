"""Prompts on the system console: a passphrase, sulogin, or any program that reads /dev/console."""
