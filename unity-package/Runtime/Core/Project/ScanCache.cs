using System;
using System.IO;
using System.Linq;
using System.Text.RegularExpressions;

namespace Mote.Project
{
    /// <summary>The editor's folder of what is made from a project's scans. Each name in it starts with its scan's GUID.</summary>
    internal sealed class ScanCache
    {
        public ScanCache(string folder) => Folder = Path.GetFullPath(folder);

        public string Folder { get; }

        /// <summary>Finds a file that streams a scan, or starts to make one. The scan may have moved since.</summary>
        public MoteJob Prepare(string guid, string scan, MoteImportOptions options) => MoteJob.Prepare(scan, Folder, options.CachedAs(guid));

        /// <summary>For a player that can stream only a .mote.</summary>
        public string MoteCopyOf(string guid) => Path.Combine(Directory.CreateDirectory(Folder).FullName, guid + ".mote");

        public string CollidersOf(string guid) => Path.Combine(Folder, guid + ".colliders");

        /// <summary>Deletes all that belongs to no scan of the project.</summary>
        public void Prune(Func<string, bool> isScanGuid)
        {
            if (!Directory.Exists(Folder))
                return;
            foreach (string entry in Directory.GetFileSystemEntries(Folder))
            {
                string name = Path.GetFileName(entry);
                Match guid = Regex.Match(name, "^[0-9a-f]{32}(?=[-.])");
                // A conversion that is still being written has a hidden name.
                if (!name.StartsWith(".", StringComparison.Ordinal) && !(guid.Success && isScanGuid(guid.Value)))
                    TryDelete(entry);
            }
        }

        /// <summary>Deletes the colliders that were baked for a scan's earlier versions.</summary>
        public void KeepOnlyColliders(string guid, string baked)
        {
            foreach (string file in Directory.GetFiles(CollidersOf(guid)).Where(file => Path.GetFileName(file) != Path.GetFileName(baked)))
                TryDelete(file);
        }

        static void TryDelete(string entry)
        {
            try
            {
                if (Directory.Exists(entry))
                    Directory.Delete(entry, true);
                else
                    File.Delete(entry);
            }
            catch (Exception error) when (error is IOException || error is UnauthorizedAccessException)
            {
                // One that is in use may refuse, and goes next time.
            }
        }
    }
}
