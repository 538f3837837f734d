using System;

namespace Mote.Native
{
    /// <summary>Whether the native library can be used, and its errors.</summary>
    internal static unsafe class Library
    {
        const string Remedy =
            " Install a released Mote package, which has the libraries in Runtime/Plugins, and restart Unity."
            + " In a checkout of Mote's source, run `cargo xtask build` instead.";

        static readonly Lazy<string> problem = new Lazy<string>(() => Diagnose(Api.MOTE_ABI_VERSION, KernelChecksums.Of));

        /// <summary>Why the library cannot be used and what to do, or null if it can.</summary>
        public static string Problem => problem.Value;

        public static void Require()
        {
            if (Problem != null)
                throw new MoteException(MoteResult.Unsupported, Problem);
        }

        public static uint Bool(bool value) => value ? 1u : 0u;

        public static MoteException ErrorOf(MoteResult result) =>
            result == MoteResult.Ok ? null : new MoteException(result, Utf8.Read(Api.mote_last_error()));

        public static void Check(MoteResult result)
        {
            if (result != MoteResult.Ok)
                throw ErrorOf(result);
        }

        public static MoteKernel Kernel(uint index)
        {
            MoteKernel kernel;
            Check(Api.mote_get_kernel(index, &kernel, (uint)sizeof(MoteKernel)));
            return kernel;
        }

        public static string Diagnose(uint abiVersion, Func<string, uint> checksumOf)
        {
            const string other = "Mote's native library is from another version than its package.";
            try
            {
                if (Api.mote_check_version(abiVersion) != MoteResult.Ok)
                    return other + Remedy;
                // Plans fit only the library's own kernels, and the package's compute shaders are copies.
                for (uint i = 0; i < Api.mote_kernel_count(); i++)
                {
                    MoteKernel kernel = Kernel(i);
                    if (Checksum(kernel.hlsl) != checksumOf(Utf8.Read(kernel.name)))
                        return other + Remedy;
                }
                return null;
            }
            catch (EntryPointNotFoundException)
            {
                return other + Remedy;
            }
            catch (Exception error) when (error is DllNotFoundException || error is BadImageFormatException)
            {
                return "Mote's native library, mote_ffi, is missing for this platform." + Remedy;
            }
        }

        /// <summary>FNV-1a.</summary>
        static uint Checksum(byte* text)
        {
            uint hash = 0x811C9DC5;
            for (; text != null && *text != 0; text++)
                hash = unchecked((hash ^ *text) * 0x01000193);
            return hash;
        }
    }
}
