# packaging/pack.sh runs nfpm on this, in a folder that holds the tarball's files.
name: fad-console
version: ${PACKAGE_VERSION}
version_schema: none
arch: ${PACKAGE_ARCH}
section: net
priority: optional
maintainer: The fad project
description: |-
  Web console for a fad radio
  Shows who calls for help, where they are and who talks, on a phone or a TAK map. It is off until it is enabled.
contents:
  - {src: fad-console, dst: /usr/bin/fad-console, file_info: {mode: 0755}}
  - {src: fad-console.conf, dst: /etc/fad/console.conf, type: config|noreplace, file_info: {mode: 0644}}
  - {src: fad-console.8.gz, dst: /usr/share/man/man8/fad-console.8.gz, file_info: {mode: 0644}}
  - {src: NOTICES.txt, dst: /usr/share/doc/fad-console/copyright, file_info: {mode: 0644}}
  - {packager: deb, src: fad-console.service, dst: /lib/systemd/system/fad-console.service, file_info: {mode: 0644}}
  - {packager: ipk, src: fad-console.procd, dst: /etc/init.d/fad-console, file_info: {mode: 0755}}
overrides:
  deb:
    depends: [fad, passwd]
    scripts: {postinstall: ../deb/postinst, preremove: ../deb/prerm, postremove: ../deb/postrm}
  ipk:
    depends: [fad]
    scripts: {postinstall: ../ipk/postinst, preremove: ../ipk/prerm}
