"""Where extensions that cimport capi.pxd find its functions when they load."""

from upms._core.embed.exports import __pyx_capi__ as __pyx_capi__
