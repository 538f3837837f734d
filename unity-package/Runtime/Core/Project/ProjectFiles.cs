using System;
using System.Collections.Generic;
using System.IO;
using System.Linq;
using System.Text.RegularExpressions;

namespace Mote.Project
{
    /// <summary>What the editor must know of a project's files.</summary>
    internal static class ProjectFiles
    {
        const int MostHeaderBytes = 1 << 16;

        /// <summary>Whether a file is a PLY with faces, which its user most likely wants as a mesh.</summary>
        public static bool IsMesh(string file)
        {
            var start = new char[MostHeaderBytes];
            string text;
            using (var reader = new StreamReader(file))
                text = new string(start, 0, reader.ReadBlock(start, 0, start.Length)).ToLowerInvariant();
            int end = text.IndexOf("end_header", StringComparison.Ordinal);
            string header = end < 0 ? text : text.Substring(0, end);
            // Scanners' programs often write "element face 0".
            return header.StartsWith("ply", StringComparison.Ordinal)
                && Regex.IsMatch(header, @"[\r\n][ \t]*element[ \t]+(face|tristrips)[ \t]+0*[1-9]");
        }

        /// <summary>Whether Unity puts an asset into every player, for Resources.Load.</summary>
        public static bool IsResource(string assetPath)
        {
            int resources = assetPath.LastIndexOf("/Resources/", StringComparison.OrdinalIgnoreCase);
            return resources >= 0 && assetPath.IndexOf("/Editor/", 0, resources + 1, StringComparison.OrdinalIgnoreCase) < 0;
        }

        public static bool IsWithin(string assetPath, string folder) => assetPath.StartsWith(folder + "/", StringComparison.Ordinal);

        public static string RelativeIfWithin(string file, string folder) => IsWithin(file, folder) ? file.Substring(folder.Length + 1) : file;

        /// <summary>The GUIDs of the assets and folders in the text of an Addressables group, which Unity's dependencies leave out.</summary>
        public static IEnumerable<string> AddressableGuids(string group) =>
            Regex.Matches(group, @"- m_GUID: ([0-9a-f]{32})").Cast<Match>().Select(entry => entry.Groups[1].Value);
    }
}
