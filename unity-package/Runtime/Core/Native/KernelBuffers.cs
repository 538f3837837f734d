namespace Mote.Native
{
    /// <summary>How the package's compute shaders declare a plan's buffers. On Direct3D 11 a buffer is raw or structured, and never both.</summary>
    internal static class KernelBuffers
    {
        /// <summary>The keys, sums and surface take atomics, which Unity can mistranslate on a raw buffer.</summary>
        public static bool IsStructured(int buffer) => buffer >= Api.MOTE_BUFFER_DEPOSITS && buffer < Api.MOTE_BUFFER_PICTURE;
    }
}
