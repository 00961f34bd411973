// What Python itself has, in any release from 3.8 on.

const words = (text: string): ReadonlySet<string> => new Set(text.trim().split(/\s+/));

export const WINDOWS_MODULES = words("_overlapped _winapi msilib msvcrt nt winreg winsound");
export const POSIX_MODULES = words("crypt curses fcntl grp nis posix pty pwd resource spwd syslog termios tty");

const STANDARD_MODULES = words(`
  __future__ __main__ _abc _ast _asyncio _codecs _collections _collections_abc _compat_pickle _csv _ctypes _decimal
  _frozen_importlib _frozen_importlib_external _functools _hashlib _imp _io _json _markupbase _multiprocessing _operator
  _pickle _posixsubprocess _pydecimal _pyio _random _signal _sitebuiltins _socket _sqlite3 _sre _ssl _string _strptime
  _struct _thread _tkinter _warnings _weakref _weakrefset abc aifc annotationlib argparse array ast asynchat asyncio
  asyncore atexit audioop base64 bdb binascii binhex bisect builtins bz2 cProfile calendar cgi cgitb chunk cmath cmd code
  codecs codeop collections colorsys compileall compression concurrent configparser contextlib contextvars copy copyreg csv
  ctypes dataclasses datetime dbm decimal difflib dis distutils doctest dummy_threading email encodings ensurepip enum
  errno faulthandler filecmp fileinput fnmatch formatter fractions ftplib functools gc genericpath getopt getpass gettext
  glob graphlib gzip hashlib heapq hmac html http idlelib imaplib imghdr imp importlib inspect io ipaddress itertools json
  keyword lib2to3 linecache locale logging lzma mailbox mailcap marshal math mimetypes mmap modulefinder multiprocessing
  netrc nntplib ntpath nturl2path numbers opcode operator optparse os parser pathlib pdb pickle pickletools pipes pkgutil
  platform plistlib poplib posixpath pprint profile profiling pstats py_compile pyclbr pydoc pydoc_data pyexpat queue
  quopri random re readline reprlib rlcompleter runpy sched secrets select selectors shelve shlex shutil signal site smtpd
  smtplib sndhdr socket socketserver sqlite3 sre_compile sre_constants sre_parse ssl stat statistics string stringprep
  struct subprocess sunau symbol symtable sys sysconfig tabnanny tarfile telnetlib tempfile textwrap threading time timeit
  tkinter token tokenize tomllib trace traceback tracemalloc turtle types typing unicodedata unittest urllib uu uuid venv
  warnings wave weakref webbrowser wsgiref xdrlib xml xmlrpc zipapp zipfile zipimport zlib zoneinfo
`);

const BUILTINS = words(`
  Ellipsis GeneratorExit KeyboardInterrupt NotImplemented StopAsyncIteration StopIteration SystemExit _ abs aiter all
  anext any ascii bin bool breakpoint bytearray bytes callable chr classmethod compile complex copyright credits delattr
  dict dir divmod enumerate eval exec exit filter float format frozendict frozenset getattr globals hasattr hash help hex
  id input int isinstance issubclass iter len license list locals map max memoryview min next object oct open ord pow
  print property quit range repr reversed round set setattr slice sorted staticmethod str sum super tuple type vars zip
`);

const MODULE_ATTRIBUTES = words(`
  __annotations__ __builtins__ __cached__ __class__ __dict__ __dir__ __doc__ __file__ __getattribute__ __loader__ __name__
  __package__ __path__ __repr__ __setattr__ __spec__
`);

export function topOf(module: string): string {
  const dot = module.indexOf(".");
  return dot < 0 ? module : module.slice(0, dot);
}

/** On every platform. */
export function isStandard(module: string): boolean {
  return STANDARD_MODULES.has(topOf(module));
}

/** It errs towards yes: any name that is spelt like an exception's or a dunder counts. */
export function isBuiltin(name: string): boolean {
  return BUILTINS.has(name) || /^__|(?:Error|Warning|Exception|ExceptionGroup)$/.test(name);
}

export function isOnEveryModule(name: string): boolean {
  return MODULE_ATTRIBUTES.has(name);
}
