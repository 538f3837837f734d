namespace Mote.Native
{
    internal static unsafe class Bytes
    {
        /// <summary>Compares structs without the boxing of `Equals`. None has padding.</summary>
        public static bool AreEqual(void* first, void* second, int count)
        {
            for (int i = 0; i < count / sizeof(uint); i++)
            {
                if (((uint*)first)[i] != ((uint*)second)[i])
                    return false;
            }
            return true;
        }
    }
}
