"""Prints each network interface's counters and addresses, as a line of JSON.

The daemon runs this as a program, because pyroute2 would stay in the daemon's memory and is half its size.
"""

import json

from pyroute2 import IPRoute

_COUNTERS = [f"{way}_{what}" for way in ("rx", "tx") for what in ("bytes", "packets", "errors", "dropped")]


def main() -> None:
    with IPRoute() as netlink:
        addresses = list(netlink.get_addr())
        for link in netlink.get_links():
            statistics = link.get_attr("IFLA_STATS64") or dict.fromkeys(_COUNTERS, "-")
            own = [
                f"{address.get_attr('IFA_LOCAL') or address.get_attr('IFA_ADDRESS')}/{address['prefixlen']}"
                for address in addresses
                if address["index"] == link["index"]
            ]
            about = " ".join([link.get_attr("IFLA_IFNAME"), link["state"], *own])
            print(json.dumps([*(statistics[counter] for counter in _COUNTERS), about]))


if __name__ == "__main__":
    main()
