namespace Mote.Native
{
    /// <summary>An engine's compute API. Each call must see all that earlier ones wrote.</summary>
    internal interface IPlanExecutor
    {
        /// <summary>Makes a buffer, in place of any of that number. Returns false if memory has run out.</summary>
        bool Create(int buffer, int bytes);

        void Destroy(int buffer);

        /// <summary>Destroys every buffer but the picture.</summary>
        void DestroyAll();

        /// <summary>The array is used again as soon as this returns.</summary>
        void Upload(int buffer, int firstWord, int[] words, int count);

        /// <summary>The arrays are used again as soon as this returns.</summary>
        void Dispatch(int kernel, int[] bindings, int[] constants, int groupsX, int groupsY, int groupsZ);
    }
}
