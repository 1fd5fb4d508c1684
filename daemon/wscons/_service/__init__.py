"""Living under systemd: dying when hung, and handing the logins to the next daemon."""
