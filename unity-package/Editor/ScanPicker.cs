using System.IO;
using Mote.Project;
using UnityEditor;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Lets the user choose a scan on disk, and makes a cloud show it.</summary>
    internal static class ScanPicker
    {
        static readonly string[] Filters = { "Scans", "mote,las,laz,e57,ply,pcd,spz,ptx,pts,xyz,asc,txt,csv,json,js", "All files", "*" };

        /// <summary>Returns null if the user cancels.</summary>
        public static string Ask()
        {
            string file = EditorUtility.OpenFilePanelWithFilters("Choose a scan", "", Filters);
            return file == "" ? null : file;
        }

        /// <summary>Refers to a file in the way that also works in a player, if there is one. Unity's undo takes it back.</summary>
        public static void Assign(MoteCloud cloud, string file)
        {
            MoteScan asset = AssetDatabase.LoadAssetAtPath<MoteScan>(FileUtil.GetLogicalPath(file));
            using (var fields = new SerializedObject(cloud))
            {
                fields.FindProperty("scan").objectReferenceValue = asset;
                fields.FindProperty("path").stringValue = asset != null ? "" : ProjectFiles.RelativeIfWithin(file, Application.streamingAssetsPath);
                fields.ApplyModifiedProperties();
            }
        }

        public static string NameOf(string file) => Path.GetFileNameWithoutExtension(file);
    }
}
