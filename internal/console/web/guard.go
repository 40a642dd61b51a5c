package web

import (
	"net/http"
	"net/netip"
	"net/url"
	"strings"

	"fad/internal/console/access"
)

// policy lets the page use its own files and nothing else. With Trusted Types, no string can become markup.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

// guard keeps other sites out. The token alone would do that, since no browser sends it by itself.
func guard(site access.Site, next http.Handler) http.Handler {
	origins := http.NewCrossOriginProtection()
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", policy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "no-referrer")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Cache-Control", "no-store")
		switch {
		case !isOwnHost(site, r.Host):
			refuse(w, http.StatusMisdirectedRequest, "the console does not go by this name: use its IP address, or start it with --name")
		case origins.Check(r) != nil:
			refuse(w, http.StatusForbidden, "another site may not use the console")
		default:
			next.ServeHTTP(w, r)
		}
	})
}

// isOwnHost is false for a name that a stranger's DNS server could have pointed at this machine.
func isOwnHost(site access.Site, hostAndPort string) bool {
	host := (&url.URL{Host: hostAndPort}).Hostname()
	_, err := netip.ParseAddr(host)
	return err == nil || strings.EqualFold(host, "localhost") || site.Name != "" && strings.EqualFold(host, site.Name)
}

func needToken(token access.Token, next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		scheme, guess, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		if !strings.EqualFold(scheme, "Bearer") || !token.Matches(guess) {
			w.Header().Set("WWW-Authenticate", "Bearer")
			w.Header().Set("Connection", "close")
			refuse(w, http.StatusUnauthorized, "this needs the header Authorization: Bearer TOKEN, with the console's token")
			return
		}
		next.ServeHTTP(w, r)
	})
}
