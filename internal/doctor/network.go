package doctor

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"fad/config"
)

const interfacesFolder = "/sys/class/net/"

func (e *exam) checkNetwork() {
	name := e.cfg.Network.Interface
	groups := slices.DeleteFunc(slices.Clone(e.cfg.Groups), func(g config.Group) bool { return !g.Address.IsValid() })
	if len(groups) == 0 {
		e.unchecked("the route to the server: only a running fad can try it")
		return
	}
	link, err := net.InterfaceByName(name)
	if err != nil {
		e.fault("there is no interface "+name, "plug it in, or set network.interface to one that `ip -brief link` lists", "there is no interface "+name)
		return
	}
	if link.Flags&net.FlagLoopback != 0 {
		e.fault("the interface is "+name+", where no other machine hears this radio", "set network.interface to one that `ip -brief link` lists")
		return
	}
	isUp := e.checkLink(link)
	if isAbsent(interfacesFolder + name) {
		e.unchecked("bridges and Wi-Fi power save: %s does not show %s", interfacesFolder, name)
	}
	if !e.checkMaster(name) {
		return // the address belongs on the other interface
	}
	if i := slices.IndexFunc(groups, func(g config.Group) bool { return g.Address.Is4() }); i >= 0 {
		e.checkAddress(link, groups[i].Address)
		e.checkReversePathFilter(name)
	}
	if i := slices.IndexFunc(groups, func(g config.Group) bool { return g.Address.Is6() }); i >= 0 && isUp { // IPv6 addresses come with the link
		e.checkAddress(link, groups[i].Address)
	}
	e.checkLayers(name)
	e.unchecked("the firewall, the Wi-Fi cell and its multicast rate, and whether ttl = %d reaches every radio: peers that hear this radio are the proof", e.cfg.Network.TTL)
}

func (e *exam) checkLink(link *net.Interface) (isUp bool) {
	switch {
	case link.Flags&net.FlagUp == 0:
		e.fault(link.Name+" is down", "ip link set "+quoted(link.Name)+" up", link.Name+" is down")
	case link.Flags&net.FlagRunning == 0:
		e.fault(link.Name+" has no carrier", "plug the cable in, or join the cell: iw dev "+quoted(link.Name)+" ibss join NAME FREQUENCY fixed-freq BSSID", link.Name+" has no carrier")
	default:
		e.well("%s is up", link.Name)
		return true
	}
	return false
}

// checkMaster reports whether the interface gets its own packets. One in a VRF does.
func (e *exam) checkMaster(name string) bool {
	target, err := os.Readlink(interfacesFolder + name + "/master")
	master := filepath.Base(target)
	if err != nil || strings.Contains(readText(interfacesFolder+master+"/uevent"), "DEVTYPE=vrf") {
		return true
	}
	e.fault(fmt.Sprintf("%s is part of %s, which takes the packets that arrive", name, master),
		fmt.Sprintf("set network.interface = %q and give that the address, or: ip link set %s nomaster", master, quoted(name)), name+" is part of")
	return false
}

func (e *exam) checkAddress(link *net.Interface, group netip.Addr) {
	family, example := "IPv6", "fd70::N/64"
	if group.Is4() {
		family, example = "IPv4", "10.70.0.N/24"
	}
	all, err := link.Addrs()
	if err != nil {
		e.unchecked("the addresses of %s: %v", link.Name, err)
		return
	}
	var addresses []string
	onlyLinkLocal := true
	for _, address := range all {
		if prefix, err := netip.ParsePrefix(address.String()); err == nil && prefix.Addr().Is4() == group.Is4() {
			addresses = append(addresses, address.String())
			onlyLinkLocal = onlyLinkLocal && prefix.Addr().IsLinkLocalUnicast()
		}
	}
	mend := fmt.Sprintf("ip address add %s dev %s  # with another N on each radio", example, quoted(link.Name))
	meantForRouters := e.cfg.Network.TTL > 1 && !group.IsLinkLocalMulticast()
	switch {
	case len(addresses) == 0:
		e.fault(fmt.Sprintf("%s has no %s address, which the group %v needs", link.Name, family, group), mend, link.Name+" has no address")
	case onlyLinkLocal && meantForRouters:
		e.fault(fmt.Sprintf("network.ttl is above 1, but %s has only a link-local address, which no router forwards", link.Name), mend, link.Name+" has only the link-local")
	default:
		e.well("%s has the address %s", link.Name, strings.Join(addresses, ", "))
	}
}

// checkReversePathFilter does not blame a filter that has dropped nothing: most distributions turn it on.
func (e *exam) checkReversePathFilter(name string) {
	const folder = "/proc/sys/net/ipv4/conf/"
	forAll, forOne, drops := readText(folder+"all/rp_filter"), readText(folder+name+"/rp_filter"), countFilterDrops()
	switch {
	case forAll == "0" && forOne == "0":
		e.well("rp_filter is off")
	case forAll == "" || forOne == "" || drops == "":
		e.unchecked("rp_filter: /proc does not show it")
	case drops == "0":
		e.well("rp_filter is on and has dropped nothing; keep all radios in one subnet")
	case e.daemon.conn != nil && !slices.ContainsFunc(e.daemon.problems, containing("rp_filter")): // the count goes back to the boot
		e.well("rp_filter is on, and the running fad has not seen it drop anything lately")
	default:
		e.fault(fmt.Sprintf("rp_filter is on for %s and has dropped %s packets on this machine, so radios in another subnet may go unheard", name, drops),
			"sysctl -w net/ipv4/conf/all/rp_filter=0 "+quoted("net/ipv4/conf/"+name+"/rp_filter")+"=0", "rp_filter")
	}
}

// countFilterDrops reads a file in which each line of names is followed by a line of values.
func countFilterDrops() string {
	var names []string
	for line := range strings.Lines(readText("/proc/net/netstat")) {
		fields := strings.Fields(line)
		if i := slices.Index(names, "IPReversePathFilter"); i >= 0 && i < len(fields) {
			return fields[i]
		}
		names = fields
	}
	return ""
}

// checkLayers looks at an interface and at those below it, such as the Wi-Fi card of a bridge or a mesh.
func (e *exam) checkLayers(name string) {
	folder := interfacesFolder + name
	if !isAbsent(folder + "/bridge/multicast_snooping") {
		e.checkSnooping(name)
	}
	if !isAbsent(folder + "/phy80211") {
		e.checkPowerSave(name)
	}
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if lower, isLower := strings.CutPrefix(entry.Name(), "lower_"); isLower {
			e.checkLayers(lower)
		}
	}
}

func (e *exam) checkSnooping(bridge string) {
	folder := interfacesFolder + bridge + "/bridge/"
	switch {
	case readText(folder+"multicast_snooping") == "0":
		e.well("the bridge %s does not snoop", bridge)
	case readText(folder+"multicast_querier") == "1":
		e.well("the bridge %s snoops, and is a querier", bridge)
	default:
		e.fault("the bridge "+bridge+" snoops and is no querier: unless another machine is one, the group may fall silent after some minutes",
			"ip link set "+quoted(bridge)+" type bridge mcast_snooping 0")
	}
}

func (e *exam) checkPowerSave(name string) {
	iw, err := exec.LookPath("iw")
	if err != nil {
		iw = "/usr/sbin/iw" // a plain user's PATH lacks it
	}
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	answer, err := exec.CommandContext(ctx, iw, "dev", name, "get", "power_save").CombinedOutput()
	switch text := strings.TrimSpace(string(answer)); text {
	case "Power save: on":
		e.fault("Wi-Fi power save is on for "+name+": voice comes in bursts, and two radios may take the floor", "iw dev "+quoted(name)+" set power_save off")
	case "Power save: off":
		e.well("Wi-Fi power save is off for %s", name)
	case "":
		e.unchecked("Wi-Fi power save of %s: it needs the program iw (%v)", name, err)
	default:
		e.unchecked("Wi-Fi power save of %s: iw says %q", name, text)
	}
}
