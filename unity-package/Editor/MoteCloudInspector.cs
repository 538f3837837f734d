using Mote.Native;
using UnityEditor;
using UnityEngine;

namespace Mote.Editing
{
    [CustomEditor(typeof(MoteCloud)), CanEditMultipleObjects]
    internal sealed class MoteCloudInspector : Editor
    {
        MoteCloud Shown => (MoteCloud)target;

        public override bool RequiresConstantRepaint() => Shown.IsOpening || Application.isPlaying;

        public override void OnInspectorGUI()
        {
            serializedObject.Update();
            DrawPropertiesExcluding(serializedObject, Shown.IsPiece ? new[] { "m_Script", "scan", "path" } : new[] { "m_Script" });
            serializedObject.ApplyModifiedProperties();
            if (targets.Length > 1)
                return;

            if (!Shown.IsPiece && GUILayout.Button("Choose a scan file..."))
                ChooseFile();
            if (Shown.HasPathOfThisMachine)
                EditorGUILayout.HelpBox("Builds do not include this file. To ship it, copy it into the project.", MessageType.Info);
            string problem = Library.Problem ?? Shown.Error?.Message;
            if (problem != null)
                EditorGUILayout.HelpBox(problem, MessageType.Error);
            if (Shown.IsOpening)
                EditorGUI.ProgressBar(EditorGUILayout.GetControlRect(), Shown.Progress, "Converting");
            if (!Shown.IsOpen)
                return;
            ShowStatistics();
            if (GUILayout.Button("Export..."))
                Export();
            if (Shown.HasStoredEdits && !Shown.IsPiece && GUILayout.Button("Discard edits and pieces"))
                SceneEdits.Discard(Shown);
        }

        // The Scene view's Frame Selected finds these two by name.
        bool HasFrameBounds() => Shown.IsOpen;

        Bounds OnGetFrameBounds() => Shown.Bounds;

        void ShowStatistics()
        {
            EditorGUILayout.LabelField("Points", Shown.GetPointCount(MoteAccess.Loaded).ToString("N0"));
            EditorGUILayout.LabelField("Points drawn", Shown.PointsDrawn.ToString("N0") + (Shown.IsSettled() ? "" : ", loading"));
            EditorGUILayout.LabelField("Size", Shown.LocalBounds.size.ToString());
            EditorGUILayout.LabelField("Draw calls, all clouds", MoteStatistics.DrawCalls.ToString());
            EditorGUILayout.LabelField("Memory, all clouds", EditorUtility.FormatBytes(MoteStatistics.CpuBytes));
            EditorGUILayout.LabelField("GPU memory, all clouds", EditorUtility.FormatBytes(MoteStatistics.GpuBytes));
            EditorGUILayout.LabelField("Drawn with", MoteDrawing.DrewSprites ? "Sprites" : MoteStatistics.IsNativeVulkan ? "Native Vulkan" : "Compute shaders");
        }

        void ChooseFile()
        {
            string file = ScanPicker.Ask();
            if (file != null)
            {
                if (Shown.HasStoredEdits)
                    SceneEdits.Discard(Shown);
                ScanPicker.Assign(Shown, file);
            }
            GUIUtility.ExitGUI();
        }

        void Export()
        {
            string path = EditorUtility.SaveFilePanel("Export as .las, .laz, .ply, .xyz or .mote", "", Shown.name, "laz");
            try
            {
                if (path != "")
                    ProgressBar.WaitFor(Shown.Export(path), "Writing " + path);
            }
            catch (MoteException error)
            {
                Debug.LogError("Mote: " + error.Message, Shown);
            }
            GUIUtility.ExitGUI();
        }
    }
}
