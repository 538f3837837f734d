using System.IO;
using System.Linq;
using System.Text;
using Mote.Native;
using Mote.Project;

namespace Mote.Tests
{
    /// <summary>What the editor decides about a project's files.</summary>
    static class ProjectTests
    {
        const string Kept = "0123456789abcdef0123456789abcdef", Deleted = "fedcba9876543210fedcba9876543210";

        public static void Run()
        {
            TellsMeshesFromScans();
            FindsWhatAPlayerCanLoad();
            KeepsOnlyTheConversionsInUse();
            Api.mote_shutdown();
        }

        static bool IsMesh(string text, Encoding encoding = null)
        {
            string file = Program.InScratch("unknown.ply");
            File.WriteAllText(file, text, encoding ?? Encoding.ASCII);
            return ProjectFiles.IsMesh(file);
        }

        static void TellsMeshesFromScans()
        {
            const string Start = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\n", Mesh = Start + "element face 12\nend_header\n";
            Check.That(IsMesh(Mesh) && IsMesh(Mesh.Replace('\n', '\r')) && IsMesh(Mesh.ToUpperInvariant(), Encoding.Unicode));
            Check.That(IsMesh(Start + "element tristrips 1\nend_header\n"));
            Check.That(!IsMesh(Start + "end_header\n") && !IsMesh(Start + "element face 0\nend_header\n"));
            Check.That(!IsMesh(Start + "comment element face 5\nend_header\nelement face 5\n"));
            Check.That(!IsMesh("") && !IsMesh("1 2 3\nelement face 5\n"));
        }

        static void FindsWhatAPlayerCanLoad()
        {
            Check.That(ProjectFiles.IsResource("Assets/Resources/hall.las") && ProjectFiles.IsResource("Packages/a/Resources/Editor/hall.las"));
            Check.That(!ProjectFiles.IsResource("Assets/Editor/Resources/hall.las") && !ProjectFiles.IsResource("Assets/MyResources/hall.las"));
            string group = $"  m_GUID: {Deleted}\n  m_SerializeEntries:\n  - m_GUID: {Kept}\n    m_Address: Assets/Hall.unity\n";
            Check.That(ProjectFiles.AddressableGuids(group).SequenceEqual(new[] { Kept }));
            Check.That(ProjectFiles.RelativeIfWithin("/game/Data/a/hall.mote", "/game/Data") == "a/hall.mote");
            Check.That(ProjectFiles.RelativeIfWithin("/game/Data2/hall.mote", "/game/Data") == "/game/Data2/hall.mote");
        }

        static void KeepsOnlyTheConversionsInUse()
        {
            var cache = new ScanCache(Program.InScratch("Library"));
            cache.Prune(guid => false);
            string scan = Program.InScratch("hall.xyz"), moved = Program.InScratch("moved.xyz");
            File.WriteAllText(scan, "0 0 0\n1 1 1\n");
            string conversion = cache.Prepare(Kept, scan, new MoteImportOptions()).Wait().OutputPath;
            cache.Prepare(Deleted, scan, new MoteImportOptions()).Wait();
            // As released versions named a conversion.
            MoteJob.Prepare(scan, cache.Folder, null).Wait();
            foreach (string guid in new[] { Kept, Deleted })
                File.WriteAllText(Path.Combine(Directory.CreateDirectory(cache.CollidersOf(guid)).FullName, "outdated"), "");
            string baked = MoteJob.BakeColliders(conversion, Defaults.StaticOptions(), cache.CollidersOf(Kept)).Wait().OutputPath;
            cache.KeepOnlyColliders(Kept, baked);

            File.Move(scan, moved);
            Check.That(cache.Prepare(Kept, moved, new MoteImportOptions()).Wait().OutputPath == conversion, "A moved scan was converted again.");
            cache.Prune(guid => guid == Kept);
            string[] left = Directory.GetFiles(cache.Folder, "*", SearchOption.AllDirectories);
            Check.That(left.Length == 2 && left.Contains(conversion) && left.Contains(baked), string.Join(", ", left));
        }
    }
}
