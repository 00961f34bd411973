// The one packaging file. `npm run package` makes the application's folder, and `npm run make` this system's installers.
import path from "node:path";
import { FuseV1Options, FuseVersion } from "@electron/fuses";
import { MakerDeb } from "@electron-forge/maker-deb";
import { MakerZIP } from "@electron-forge/maker-zip";
import { FusesPlugin } from "@electron-forge/plugin-fuses";
import type { ForgeConfig } from "@electron-forge/shared-types";
import { ElectronBuilderForgeMaker, type ForgeMakerTarget, type ForgePlatform } from "app-builder-lib";

const APP_ID = "org.unknot.Unknot";
const icon = (extension = ""): string => path.resolve("assets", `icon${extension}`);

/** Everything is bundled, so node_modules stays out. The command line and the library need Node, which the fuses take away. */
const SHIPPED =
  /^$|^\/(?:package\.json|LICENSE|dist|dist\/(?:main|preload|worker|\w+-thread)\.js|dist\/(?:[\w-]+\.wasm|sample-code\.json\.gz|report\.(?:js|css)|icon\.png|NOTICES\.txt)|dist\/renderer(?:\/.*)?)$/;

/** For a machine that cannot download Electron: a file named as its releases are, electron-vVERSION-PLATFORM-ARCH.zip. */
const runtime = process.env.UNKNOT_ELECTRON_ZIP;
const electronVersion = runtime && /electron-v([\d.]+)-/.exec(path.basename(runtime))?.[1];

/** One of electron-builder's targets, made from the folder that Forge has packaged. */
class BuilderMaker extends ElectronBuilderForgeMaker<{ target: string }> {
  readonly name: string;
  readonly defaultPlatforms: ForgePlatform[];

  constructor(config: { target: string }, platforms: ForgePlatform[]) {
    super(config, platforms);
    this.name = config.target;
    this.defaultPlatforms = platforms;
  }

  protected getTarget(arch: string): ForgeMakerTarget {
    return {
      [this.platforms.includes("win32") ? "win" : "linux"]: [`${this.name}:${arch}`],
      config: {
        appId: APP_ID,
        electronVersion,
        publish: null,
        win: { icon: icon(".ico") },
        linux: { icon: icon(".png"), category: "Development", syncDesktopName: true },
        nsis: { oneClick: false, allowToChangeInstallationDirectory: true },
      },
    };
  }
}

const config: ForgeConfig = {
  outDir: process.env.UNKNOT_OUT_DIR,
  packagerConfig: {
    asar: true,
    prune: false,
    ignore: (file) => !SHIPPED.test(file),
    icon: icon(),
    executableName: "unknot",
    appBundleId: APP_ID,
    appCategoryType: "public.app-category.developer-tools",
    ...(runtime && { electronZipDir: path.dirname(runtime) }),
  },
  hooks: {
    // Forge takes Electron's version from here alone.
    readPackageJson: async (_config, manifest) =>
      electronVersion ? { ...manifest, devDependencies: { electron: electronVersion } } : manifest,
  },
  makers: [
    new MakerZIP({}, ["win32", "darwin", "linux"]),
    new MakerDeb({
      options: { icon: icon(".png"), categories: ["Development"], maintainer: "The Unknot project", bin: "unknot" },
    }),
    new BuilderMaker({ target: "nsis" }, ["win32"]),
    new BuilderMaker({ target: "portable" }, ["win32"]),
    new BuilderMaker({ target: "AppImage" }, ["linux"]),
  ],
  plugins: [
    new FusesPlugin({
      version: FuseVersion.V1,
      [FuseV1Options.RunAsNode]: false,
      [FuseV1Options.EnableCookieEncryption]: true,
      [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: false,
      [FuseV1Options.EnableNodeCliInspectArguments]: false,
      [FuseV1Options.EnableEmbeddedAsarIntegrityValidation]: true,
      [FuseV1Options.OnlyLoadAppFromAsar]: true,
      // Electron has it from 29 on, and setting a fuse that is not there is an error.
      ...(!(Number.parseInt(electronVersion ?? "", 10) < 29) && {
        [FuseV1Options.GrantFileProtocolExtraPrivileges]: false,
      }),
    }),
  ],
};

export default config;
