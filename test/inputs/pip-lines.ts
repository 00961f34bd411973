// biome-ignore-all lint/suspicious/noTemplateCurlyInString: pip's variables
// Requirements files to read as pip does. HERE stands for their folder, THERE for its URL, and SERVER for a server's.

const SHA = "ab".repeat(32);
const HASH = `--hash=sha256:${SHA}`;
const HOST = "https://host.invalid";
const WHEEL = "a-1.0-py3-none-any.whl";

/** What the files refer to. */
export const FILES = {
  ...Object.fromEntries(
    [".", "app", "my app", "it's", "app@2", "a#b", "a%20b", "café", "表", "日本", "проект", "app/in"].map((folder) => [
      `${folder}/setup.py`,
      "",
    ]),
  ),
  ...Object.fromEntries([WHEEL, "a@1.tar.gz", "wheels/x", "my wheels/x"].map((file) => [file, ""])),
  "more.txt": "b",
  "more file.txt": "b",
  "more[1].txt": "b",
  "more.lock": "b==1",
  more: "b",
  "sub/outer.txt": "-r inner.txt\n-c ../more.txt\n-f ../wheels",
  "sub/beside.txt": "-r inner.txt",
  "sub/inner.txt": "c",
};

export const SERVED = {
  "/x/all.txt": "-r near.txt\n-c /limits.txt\n-r ../limits.txt?v=1\na",
  "/x/near.txt": "b",
  "/x/local.txt": "-r THERE/sub/beside.txt",
  "/limits.txt": "a<2",
};

export const VARIABLES = { T_NAME: "a", T_URL: `${HOST}/simple`, T_OPTIONS: `--pre -f wheels`, T_PADDED: " a==1 " };

/** Each long option with a value that it takes. */
export const OPTIONS = {
  "--index-url": `${HOST}/simple`,
  "--pypi-url": `${HOST}/simple`,
  "--extra-index-url": `${HOST}/extra`,
  "--constraint": "more.txt",
  "--requirement": "more.txt",
  "--editable": "./app",
  "--find-links": "wheels",
  "--no-binary": "a",
  "--only-binary": ":all:",
  "--all-releases": "B_c",
  "--only-final": "a,b.c",
  "--trusted-host": "host.invalid:8443",
  "--use-feature": "fast-deps",
  "--hash": `sha256:${SHA}`,
  "--config-settings": "k=v",
  "--no-index": "",
  "--prefer-binary": "",
  "--require-hashes": "",
  "--no-require-hashes": "",
  "--pre": "",
};
export const SHORT_OPTIONS = {
  "-i": "--index-url",
  "-c": "--constraint",
  "-r": "--requirement",
  "-e": "--editable",
  "-f": "--find-links",
  "-C": "--config-settings",
};

const on = (name: string) => (/^(?:--hash|--config-settings)$/.test(name) ? "a==1 " : "");

/** Every start of every option, with its value attached and apart. pip refuses the starts that fit several. */
export const SPELLINGS = [
  ...Object.entries(OPTIONS).flatMap(([name, value]) =>
    Array.from({ length: name.length - 2 }, (_, cut) => on(name) + name.slice(0, name.length - cut)).flatMap((start) =>
      value ? [`${start} ${value}`, `${start}=${value}`] : start,
    ),
  ),
  ...Object.entries(SHORT_OPTIONS).flatMap(([short, name]) =>
    ["", " ", "  \t"].map((gap) => on(name) + short + gap + OPTIONS[name]),
  ),
];

const rows = (text: string) => text.trim().split(/\n\s*/);

const BY_NAME = rows(`
  A.b_C
  a (>=1)
  a(>=1,<2)
  a ( >= 1 , < 2 )
  a()
  a[]
  a [ X , y_z ] >= 1
  a>=1,
  a==1.*
  a===any-thing
  a== v1.0-RC.1
  a==1!2+Local.3
  a~=1.0,!=1.5.*
  3to2
  a;
  a>=1 ;
  a;os_name=='posix'and(python_version>'3')
  a ; os.name == "posix" or python_implementation == "PyPy"
  a ; "linux" in sys_platform
  a ; python_version not  in "2.7 3.6"
  a ; platform_version == "#1/b;c"
  a ; platform_release >= "5"
  a ; sys_platform > "a"
  a ; extra == "x"
  a[x] ; extra != "x"
  \${T_NAME}==1
  \${T_PADDED}
  a # \${T_UNSET}`);

const PATHS = rows(`
  .
  ./
  .[x]
  ./app
  app/
  ./app [X,y]
  ./app/../app/in/.
  HERE/app[x]
  ./my app
  ./it's
  ./café
  ./a#b
  ./a#b[x]
  ./a%20b
  ./app@2
  app@2/
  a@1.tar.gz
  ./app;
  ./app;os_name=="posix"
  ./app[x] ; os_name == "nt"
  ${WHEEL}
  ${WHEEL}[x];python_version>"3"
  ./A.b-1.0+cu1-2x-py2.py3-none-any.whl
  ${["zip", "ZIP", "tar", "tar.gz", "tgz", "tar.bz2", "tbz", "tar.xz", "txz", "tlz", "tar.lz", "tar.lzma"].map((end) => `a-1.${end}`).join("\n")}
  a-1.tar.gz[x]`);

const URLS = rows(`
  THERE/app
  THERE/my%20app
  THERE/my app
  THERE/app/../app
  THERE/app#egg=a
  THERE/app#subdirectory=in
  file:app
  file:./app#egg=a
  file:.
  file:${WHEEL}
  a @ THERE/app
  a[x]@THERE/app;os_name=="posix"
  a @ s3://bucket/${WHEEL} ; os_name == "nt"
  ${HOST}/${WHEEL}
  ${HOST}/a-1.0%2Bx-py3-none-any.whl#sha256=${SHA}
  ${HOST}/${WHEEL}?token=1
  ${HOST}/${WHEEL}#egg=a
  ${HOST}/${WHEEL}#egg=a-1.0
  ${HOST}/${WHEEL}; os_name == "posix"
  ${HOST}/${WHEEL} ; os_name == "nt"
  ${HOST}/a.zip;v=1
  ${HOST}/my files/a.zip
  ${HOST}/a.zip#md5=${SHA.slice(32)}
  ${HOST}/a.zip#egg=a&subdirectory=b/c&sha256=${SHA}
  ${HOST}/a.zip#egg=a&shallow=1
  ${HOST}/a.zip#
  ${HOST}/get?id=1&share=2&md=3
  ${HOST}/a.zip?ref=main&subdirectory=b
  ${HOST}/tarball/main#egg=a-1.0
  https://me:pw@host.invalid:8443/a.zip
  HTTPS://host.invalid/a.zip
  https://[::1]/a.zip
  a@${HOST}/a.zip
  a [x] @ ${HOST}/a.zip ;os_name=="posix"
  a @ ${HOST}/a.zip;
  a @ ${HOST}/a.zip#egg=A
  git+${HOST}/a.git
  GIT+HTTPS://host.invalid/a.git
  git+${HOST}/a.git@feature/x#egg=a
  git+${HOST}/a.git@refs/pull/1/head#subdirectory=b&egg=a
  git+${HOST}/a.git@v%401#egg=a.b
  git+ssh://git@host.invalid:22/a.git@v1
  git+git://host.invalid/a.git ; os_name == "posix"
  git+THERE/app@main
  git+THERE/my app
  a[x] @ git+${HOST}/a.git@v1#subdirectory=b ; os_name == "posix"
  hg+static-http://host.invalid/a@tip#egg=a
  hg+ssh://host.invalid/a
  svn+svn://host.invalid/a/trunk@12#egg=a
  svn+ssh://host.invalid/a
  bzr+lp:a#egg=a
  bzr+sftp://host.invalid/a@3`);

const EDITABLES = rows(String.raw`
  -e.
  -e app
  -e app[x,Y]
  -e ".[x, y]"
  -e '.'[x]
  -e .\[x\]
  -e "my app"
  -e ./"my app"
  -e ./my\ app
  -e "./it's"
  -e ./it\'s
  -e ./app@2
  -e ./a#b[x]
  -e THERE/app[x]
  -e THERE/app#egg=a[x]
  -e THERE/app#subdirectory=in[x]
  -e file:app
  -e "a[x] @ THERE/app"
  -e "a @ git+${HOST}/a ; os_name == 'nt'"
  -e "a @ git+${HOST}/a ; os_name == \"posix\""
  -e git+${HOST}/a@v1#egg=a&subdirectory=b
  -e 'git+${HOST}/a#egg=a&subdirectory=b'
  -e git+${HOST}/a#egg=a\&subdirectory=b
  -e git://host.invalid/a.git#egg=a
  -e svn://host.invalid/a#egg=a
  -e ./app -C k=v --config-settings k=w
  -C k=v -e ./app
  -e ./app ${HASH}
  -e ./app --pre
  -e ./app --no-binary a
  -e "./app" ours
  -e git+${HOST}/a#egg=a ours
  -e ./app -e .`);

const WITH_OPTIONS = rows(String.raw`
  --pre --prefer-binary -i ${HOST}/simple -f wheels --trusted-host host.invalid
  --extra-index-url ${HOST}/b -i ${HOST}/a --extra-index-url ${HOST}/c
  -i ${HOST}/a -i ${HOST}/b
  -i ${HOST}/a --no-index
  -i "${HOST}/a"
  -i THERE/wheels
  -i ""
  --index-url=
  --extra-index-url ''
  --no-binary=
  --no-binary a,
  --no-binary a==1
  --no-binary :all:,:none:,a
  --no-binary=:all: --only-binary=a
  --only-binary :all: --no-binary B.C --only-binary :none:
  --trusted-host HOST.invalid
  -f "my wheels"
  -f 'my wheels'
  -f my\ wheels
  -f my" "wheels
  -f ~
  -f THERE/wheels
  -f ${HOST}/links.html
  -f git+${HOST}/a.git#egg=a-1.0
  -f ${HOST}/links.html a==1
  --no-binary a a
  --pre a
  --pre -- --no-index
  -r "more file.txt"
  -r more\ file.txt
  -r more[1].txt
  -r more.lock
  -r more
  -r HERE/more.txt
  -r THERE/more%20file.txt
  -r THERE/sub/inner.txt
  -r sub/outer.txt
  -c sub/outer.txt
  -r SERVER/x/all.txt
  -c SERVER/limits.txt
  -r SERVER/x/local.txt
  -C k=v
  a --no-binary a
  a --only-binary :all:
  a --all-releases a
  a --only-final=:all:
  a --pre
  a -i ${HOST}/simple
  a -f wheels b
  a -r more.txt
  a==1 - the first
  a==1 -- the first
  - a
  - ./app
  ${HOST}/a.zip - see ./docs
  ./app ; os_name == "posix" - ours
  a==1 ; os_name == "posix" ${HASH} --hash sha512:${SHA}${SHA} --hash=sha384:${SHA}${SHA.slice(32)}
  a==1 --hash=sha256:${SHA.toUpperCase()}
  a @ ${HOST}/a.zip ${HASH}
  ./app -C k= -C k=a=b -C--build-option=--x
  ./app -C "k=a b" -C 'l="c"' -C m=\"d\" -C "n=\"e\"" -C o=f\\g -C 'p=h\i' -C "q=j\k \"l\""`);

const SEVERAL_LINES = [
  "",
  "${T_OPTIONS}\n-i ${T_URL}",
  "a\r\nb\rc\n\n  \t\n\td",
  ...[..."\v\f\x1c\x1d\x1e\x85\u2028\u2029"].map((end) => `a${end}b`),
  "# one\fa\n# two\u2028b",
  "a\t# tab\n#b\n  # c",
  "a\\\n>=\\\n1",
  "a \\\\\n>=1",
  "a \\",
  "a \\\n\nb",
  "a \\\n# why\nb",
  "# why \\\na",
  `a==1 \\\r\n  ${HASH} \\\r\n  ${HASH.replace("ab", "cd")}\r\n  # via b\r\nb`,
  "--extra-\\\nindex-url \\\n  ${T_URL}",
  "-e \\\n  ./app",
  `--no-index\n-i ${HOST}/a\n--extra-index-url ${HOST}/b`,
  `-i ${HOST}/a\n--extra-index-url ${HOST}/b`,
  "--no-binary a\n--only-binary :all:",
  "--pre\n--only-final a",
  "--pre\n--only-final :all:",
  "--only-final :all:\n--pre",
  "--only-final a\n--pre",
  "--pre\n--all-releases :none:",
  "-r more.txt\n-c more.txt",
];

const coded = (name: string, bytes: number[]) => Buffer.from([...Buffer.from(`# coding: ${name}\n./`), ...bytes]);
const CAFE = [0x63, 0x61, 0x66, 0xe9];

const ENCODED = [
  Buffer.from("\ufeff./café"),
  Buffer.from("\ufeff./café\r\n", "utf16le"),
  Buffer.from("\ufeff./café\r\n", "utf16le").swap16(),
  Buffer.from(Uint32Array.from("\ufeff./café", (each) => each.charCodeAt(0)).buffer),
  ...["latin-1", "latin_1", "cp1252", "iso-8859-15"].map((name) => coded(name, CAFE)),
  ...["shift_jis", "cp932", "sjis"].map((name) => coded(name, [0x95, 0x5c])),
  ...["gbk", "cp936"].map((name) => coded(name, [0xb1, 0xed])),
  coded("euc_jp", [0xc6, 0xfc, 0xcb, 0xdc]),
  coded("cp950", [0xaa, 0xed]),
  coded("cp949", [0xf8, 0xfa]),
  coded("cp1251", [0xef, 0xf0, 0xee, 0xe5, 0xea, 0xf2]),
  coded("koi8_r", [0xd0, 0xd2, 0xcf, 0xc5, 0xcb, 0xd4]),
  coded("mac_roman", [0x63, 0x61, 0x66, 0x8e]),
];

/** pip takes each of these. */
export const ALIKE = [...BY_NAME, ...PATHS, ...URLS, ...EDITABLES, ...WITH_OPTIONS, ...SEVERAL_LINES, ...ENCODED];

/** The manual's differences: a file that pip takes, and either Unknot's error or a file that pip reads as Unknot reads the first. */
export const DIFFERENT: [string, string | RegExp][] = [
  ["-i https://${T_UNSET}@host.invalid/", /is not set/],
  [HASH, /must follow a requirement/],
  [`a==1 # why \\\n  ${HASH}`, /must follow a requirement/],
  ["a==1 --hash=sha256:abc", /64 hex digits/],
  [`a==1 --hash=sha256:abc ${HASH}`, `a==1 ${HASH}`],
  [`${HOST}/a.zip#blake2b=${SHA}`, /use sha256/],
  ["--only-binary :all", /takes project names/],
  ["-f s3://bucket/wheels", /use http, https or a path/],
  [`a @ ${HOST}/a.zip#egg=b`, /take it out/],
  ["a # why \\\nb", "a\nb"],
  ["-r more.txt -r sub/inner.txt --pre", "-r more.txt\n-r sub/inner.txt\n--pre"],
  ["-f wheels -f app", "-f wheels\n-f app"],
  [`--extra-index-url ${HOST}/b\n-i ${HOST}/a`, `-i ${HOST}/a\n--extra-index-url ${HOST}/b`],
  ['-e ./app ; os_name == "nt"', ""],
  [`-e git+${HOST}/a#egg=a ; os_name == "nt"`, ""],
  ["-e ./app ours", "-e 'THERE/app%20ours'"],
  ["./app - ours", "THERE/app%20-%20ours"],
  [String.raw`./app -C k=c:\d`, String.raw`./app -C 'k=c:\d'`],
];

/** What pip refuses on some system or on all, with the same in the second place. */
export const BEYOND_PIP: [string, string | RegExp][] = [
  [String.raw`-e .\app\in`, "-e ./app/in"],
  [String.raw`-r sub\inner.txt`, "-r sub/inner.txt"],
  [String.raw`-f "my wheels\"`, "-f 'my wheels'"],
  [".\\app\\  # ours\nb", "./app\nb"],
  ["a==1 \\ # why\n  -C k=v", "a==1 -C k=v"],
  [`-e git+${HOST}/a#egg=a[x, y]`, `-e "a[x,y] @ git+${HOST}/a"`],
  ['a ; platform_version != "b - c"', "a"],
  ["-e ./my app", "-e './my app'"],
  ["-e ./it's", `-e "./it's"`],
  ["-e ./app;os_name=='posix'", "-e ./app"],
  [`git+${HOST}/a#egg=a[x]`, `a[x] @ git+${HOST}/a`],
  ['a @ s3://bucket/a.zip ; os_name == "posix"', /use http, https or a path/],
  ["./my - app\nmy - app.zip", "THERE/my%20-%20app\nTHERE/my%20-%20app.zip"],
  [String.raw`./app -C k="\\host\share"`, String.raw`./app -C 'k=\\host\share'`],
  ["a # so\x85 on", "a"],
  ["--use-feature=2020-resolver", ""],
  ["a --global-option=build_ext", /--config-settings/],
  ['a --install-option="--prefix=/opt"', /--config-settings/],
  ["--allow-external a", /no longer has.*take it out/],
  ["--no-use-wheel", /--no-binary :all:/],
  ["-e git+git@host.invalid:a.git#egg=a", /git\+ssh:\/\/user@host/],
];
