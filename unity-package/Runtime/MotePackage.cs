namespace Mote
{
    /// <summary>Where the editor finds the package's own files.</summary>
    internal static class MotePackage
    {
        public const string Folder = "Packages/org.mote.unity/";
        public const string Icons = Folder + "Editor/Icons/";
    }
}
