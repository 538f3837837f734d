using System.Collections.Generic;
using System.IO;
using System.Linq;
using Mote.Project;
using UnityEditor;
using UnityEngine.SceneManagement;

namespace Mote.Editing
{
    /// <summary>Finds the scans that a player can reach.</summary>
    internal static class ShippedScans
    {
        public static MoteScan[] InProject() =>
            PathsOf("t:" + nameof(MoteScan)).Select(AssetDatabase.LoadAssetAtPath<MoteScan>).Where(scan => scan != null).ToArray();

        public static MoteScan[] For(string[] scenes)
        {
            MoteScan[] candidates = InProject().Where(scan => scan.includeInBuilds).ToArray();
            if (candidates.Length == 0)
                return candidates;
            var used = new HashSet<string>(AssetDatabase.GetDependencies(Roots(scenes).Distinct().ToArray(), true));
            return candidates.Where(scan => scan.includeWhenUnused || used.Contains(AssetDatabase.GetAssetPath(scan))).ToArray();
        }

        /// <summary>The assets that a player can load by name.</summary>
        static IEnumerable<string> Roots(string[] scenes)
        {
            string[] all = AssetDatabase.GetAllAssetPaths();
            IEnumerable<string> preloaded = PlayerSettings.GetPreloadedAssets().Where(asset => asset != null).Select(AssetDatabase.GetAssetPath);
            IEnumerable<string> bundled = AssetDatabase.GetAllAssetBundleNames().SelectMany(AssetDatabase.GetAssetPathsFromAssetBundle);
            IEnumerable<string> addressable = PathsOf("t:AddressableAssetGroup")
                .Where(group => Path.GetExtension(group) == ".asset")
                .SelectMany(group => ProjectFiles.AddressableGuids(File.ReadAllText(FileUtil.GetPhysicalPath(group))))
                .Select(AssetDatabase.GUIDToAssetPath)
                .SelectMany(entry => AssetDatabase.IsValidFolder(entry) ? all.Where(path => ProjectFiles.IsWithin(path, entry)) : new[] { entry });
            return Scenes(scenes).Concat(all.Where(ProjectFiles.IsResource)).Concat(preloaded).Concat(bundled).Concat(addressable).Where(path => path != "");
        }

        /// <summary>Given none, Unity builds the scene that is open.</summary>
        static string[] Scenes(string[] given) => given != null && given.Length > 0 ? given : new[] { SceneManager.GetActiveScene().path };

        static IEnumerable<string> PathsOf(string filter) => AssetDatabase.FindAssets(filter).Distinct().Select(AssetDatabase.GUIDToAssetPath);
    }
}
