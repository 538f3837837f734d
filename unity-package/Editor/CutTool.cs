using UnityEditor;
using UnityEditor.EditorTools;
using UnityEditor.IMGUI.Controls;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Cuts or copies the points in a box, or the selected ones, to a piece.</summary>
    [EditorTool("Mote Cut", typeof(MoteCloud))]
    internal sealed class CutTool : EditorTool
    {
        static readonly Rect Panel = new Rect(60, 10, 200, 72);

        readonly BoxBoundsHandle sides = new BoxBoundsHandle();
        MoteCloud placedFor;
        Vector3 center;
        Quaternion rotation = Quaternion.identity;

        public override GUIContent toolbarIcon => ToolIcon.Of("Cut", "Cut or copy points to a piece");

        public override void OnToolGUI(EditorWindow window)
        {
            var cloud = target as MoteCloud;
            if (cloud == null || !cloud.IsOpen || !(window is SceneView))
                return;
            if (placedFor != cloud)
            {
                placedFor = cloud;
                center = cloud.Bounds.center;
                sides.size = cloud.Bounds.size / 3;
            }
            Handles.TransformHandle(ref center, ref rotation);
            using (new Handles.DrawingScope(Matrix4x4.TRS(center, rotation, Vector3.one)))
            {
                sides.center = Vector3.zero;
                sides.DrawHandle();
            }
            center += rotation * sides.center;

            MoteRegion box = MoteRegion.Box(center, sides.size, rotation);
            Handles.BeginGUI();
            GUILayout.BeginArea(Panel, EditorStyles.helpBox);
            if (GUILayout.Button("Cut the box"))
                Finish(cloud, cloud.Cut(box), window);
            if (GUILayout.Button("Copy the box"))
                Finish(cloud, cloud.Copy(box), window);
            if (GUILayout.Button("Cut the selected points"))
                Finish(cloud, cloud.Cut(MoteRegion.Selection), window);
            GUILayout.EndArea();
            Handles.EndGUI();
        }

        internal static void Finish(MoteCloud cloud, MoteCloud piece, EditorWindow window)
        {
            if (piece == null)
            {
                window.ShowNotification(new GUIContent("There are no points there."));
                return;
            }
            piece.Edit(MoteAction.Deselect, MoteRegion.Everything);
            SceneEdits.Record(cloud, "Make a piece", piece);
            Selection.activeObject = piece.gameObject;
        }
    }
}
