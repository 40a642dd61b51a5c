package multicast

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

// link is an interface that can carry a group.
type link struct {
	index int
	addrs []netip.Addr // of the group's family
}

func findLink(name string, group netip.Addr) (link, error) {
	all, err := net.Interfaces()
	if err != nil {
		return link{}, err
	}
	i := slices.IndexFunc(all, func(ifi net.Interface) bool { return ifi.Name == name })
	switch {
	case i < 0:
		names := make([]string, len(all))
		for n, ifi := range all {
			names[n] = ifi.Name
		}
		return link{}, fmt.Errorf("there is no interface %s (there are: %.200s)", name, strings.Join(names, ", "))
	case all[i].Flags&net.FlagUp == 0:
		return link{}, fmt.Errorf("%s is down", name)
	case all[i].Flags&net.FlagRunning == 0:
		return link{}, fmt.Errorf("%s has no carrier", name)
	}
	addrs, err := all[i].Addrs()
	if err != nil {
		return link{}, err
	}
	l := link{index: all[i].Index}
	for _, a := range addrs {
		if addr, _ := netip.AddrFromSlice(a.(*net.IPNet).IP); addr.Unmap().Is4() == group.Is4() {
			l.addrs = append(l.addrs, addr.Unmap())
		}
	}
	if len(l.addrs) == 0 {
		return link{}, fmt.Errorf("%s has no address of the same family as %v", name, group)
	}
	return l, nil
}

// Watcher tells when an interface or an address comes, goes or changes.
type Watcher struct {
	Changed <-chan struct{} // several changes may come as one
	netlink *os.File
}

// Watch starts to listen to the kernel. Call it before Join, so that no change falls between the two.
func Watch() (*Watcher, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err != nil {
		return nil, fmt.Errorf("watch interfaces: %w", err)
	}
	netlink := os.NewFile(uintptr(fd), "netlink")
	// IPv6 routes too: the one for multicast may come after the address.
	const groups = unix.RTMGRP_LINK | unix.RTMGRP_IPV4_IFADDR | unix.RTMGRP_IPV6_IFADDR | unix.RTMGRP_IPV6_ROUTE
	if err := unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK, Groups: groups}); err != nil {
		return nil, errors.Join(fmt.Errorf("watch interfaces: %w", err), netlink.Close())
	}
	changed := make(chan struct{}, 1)
	go func() {
		for unread := make([]byte, 64); ; {
			if _, err := netlink.Read(unread); errors.Is(err, os.ErrClosed) {
				return // any other error means lost messages, which is news too
			}
			select {
			case changed <- struct{}{}:
			default:
			}
		}
	}()
	return &Watcher{changed, netlink}, nil
}

// Close stops the watching.
func (w *Watcher) Close() error { return w.netlink.Close() }
