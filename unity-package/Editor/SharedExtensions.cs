using System;
using Mote.Project;
using UnityEditor;

namespace Mote.Editing
{
    /// <summary>Takes a .ply, .pcd, .spz or .xyz if no other importer has and it is no mesh, or if the user asks.</summary>
    internal sealed class SharedExtensions : AssetPostprocessor
    {
        const string Menu = "Assets/Import as Mote Point Cloud";
        static readonly string[] Extensions = { ".ply", ".pcd", ".spz", ".xyz" };

        static void OnPostprocessAllAssets(string[] imported, string[] deleted, string[] moved, string[] movedFrom)
        {
            foreach (string path in imported)
            {
                bool isScan = Array.Exists(Extensions, extension => path.EndsWith(extension, StringComparison.OrdinalIgnoreCase));
                bool isUnclaimed = isScan && AssetImporter.GetAtPath(path)?.GetType() == typeof(AssetImporter);
                // A package's .meta files may be read-only.
                bool isOurs = path.StartsWith("Assets/", StringComparison.Ordinal) && !path.Contains("/StreamingAssets/");
                if (isUnclaimed && isOurs && AssetDatabase.GetImporterOverride(path) == null && !ProjectFiles.IsMesh(path))
                    AssetDatabase.SetImporterOverride<MoteImporter>(path);
            }
        }

        [MenuItem(Menu)]
        static void Claim() => AssetDatabase.SetImporterOverride<MoteImporter>(AssetDatabase.GetAssetPath(Selection.activeObject));

        [MenuItem(Menu, true)]
        static bool CanClaim()
        {
            string path = Selection.activeObject != null ? AssetDatabase.GetAssetPath(Selection.activeObject) : "";
            return path != "" && Array.IndexOf(AssetDatabase.GetAvailableImporters(path), typeof(MoteImporter)) >= 0;
        }
    }
}
