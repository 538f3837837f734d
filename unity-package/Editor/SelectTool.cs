using System.Collections.Generic;
using UnityEditor;
using UnityEditor.EditorTools;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Selects the object under a click, or a lasso under a drag. Shift adds, and Control takes away.</summary>
    [EditorTool("Mote Select", typeof(MoteCloud))]
    internal sealed class SelectTool : EditorTool
    {
        /// <summary>In the GUI's points.</summary>
        const float LassoStep = 4;
        const int MostDots = 2000;

        static readonly Rect Panel = new Rect(60, 10, 280, 116);
        static bool takesHidden;
        static float distance = 0.05f;

        readonly List<Vector2> lasso = new List<Vector2>();
        Vector3[] highlight = new Vector3[0];
        Vector3? hovered;
        MoteJob search;

        public override GUIContent toolbarIcon => ToolIcon.Of("Select", "Select objects with a click, or points with a lasso");

        public override void OnToolGUI(EditorWindow window)
        {
            var cloud = target as MoteCloud;
            var view = window as SceneView;
            if (cloud == null || !cloud.IsOpen || view == null)
                return;
            int control = GUIUtility.GetControlID(FocusType.Passive);
            ShowPanel(cloud, window);
            FollowSearch(cloud, window);
            Event current = Event.current;
            bool isDragging = GUIUtility.hotControl == control;
            switch (current.GetTypeForControl(control))
            {
                case EventType.Layout:
                    HandleUtility.AddDefaultControl(control);
                    break;
                case EventType.MouseMove:
                    hovered = PlaceUnder(cloud, current.mousePosition);
                    if (hovered == null)
                        highlight = new Vector3[0];
                    window.Repaint();
                    break;
                case EventType.MouseDown:
                    if (current.button != 0 || current.alt || Panel.Contains(current.mousePosition))
                        break;
                    GUIUtility.hotControl = control;
                    lasso.Add(current.mousePosition);
                    current.Use();
                    break;
                case EventType.MouseDrag:
                    if (!isDragging)
                        break;
                    if (Vector2.Distance(lasso[lasso.Count - 1], current.mousePosition) >= LassoStep)
                        lasso.Add(current.mousePosition);
                    current.Use();
                    break;
                case EventType.MouseUp:
                    if (!isDragging)
                        break;
                    GUIUtility.hotControl = 0;
                    Release(cloud, view, current);
                    current.Use();
                    break;
                case EventType.Repaint:
                    Draw(view.camera);
                    break;
            }
        }

        static Vector3? PlaceUnder(MoteCloud cloud, Vector2 mouse)
        {
            Ray ray = HandleUtility.GUIPointToWorldRay(mouse);
            MoteHit hit;
            bool isHit = cloud.Raycast(ray.origin, ray.direction, out hit, float.PositiveInfinity, MoteAccess.Loaded);
            return isHit && hit.Cloud == cloud ? hit.Position : (Vector3?)null;
        }

        /// <summary>One search runs at a time, for wherever the cursor is by then.</summary>
        void FollowSearch(MoteCloud cloud, EditorWindow window)
        {
            if (search != null && search.IsFinished)
            {
                highlight = search.Error == null ? MoteCloud.GetPositions(search) : new Vector3[0];
                search = null;
            }
            if (search == null && hovered != null)
            {
                search = cloud.FindObject(hovered.Value);
                hovered = null;
            }
            if (search != null)
                window.Repaint();
        }

        void Release(MoteCloud cloud, SceneView view, Event current)
        {
            Vector2[] polygon = lasso.ConvertAll(HandleUtility.GUIPointToScreenPixelCoordinate).ToArray();
            lasso.Clear();
            Vector3? place = PlaceUnder(cloud, current.mousePosition);
            if (polygon.Length < 3 && place == null)
                return;
            MoteRegion region = polygon.Length < 3 ? MoteRegion.Object(place.Value) : MoteRegion.Lasso(view.camera, polygon, takesHidden);
            cloud.BeginStroke();
            if (!current.shift && !current.control)
                cloud.Edit(MoteAction.Deselect, MoteRegion.Selection);
            cloud.Edit(current.control ? MoteAction.Deselect : MoteAction.Select, region);
            cloud.EndStroke();
            SceneEdits.Record(cloud, "Select points");
            if (cloud.NoObjectReason != "")
                view.ShowNotification(new GUIContent("Nothing was selected: " + cloud.NoObjectReason + "."));
        }

        void Draw(Camera camera)
        {
            var lines = new List<Vector3>();
            for (int i = 0; i < highlight.Length; i += highlight.Length / MostDots + 1)
            {
                lines.Add(highlight[i]);
                lines.Add(highlight[i] + camera.transform.rotation * Vector3.right * (0.03f * HandleUtility.GetHandleSize(highlight[i])));
            }
            for (int i = 0; i < lasso.Count; i++)
            {
                lines.Add(HandleUtility.GUIPointToWorldRay(lasso[i]).GetPoint(camera.nearClipPlane));
                lines.Add(HandleUtility.GUIPointToWorldRay(lasso[(i + 1) % lasso.Count]).GetPoint(camera.nearClipPlane));
            }
            Handles.color = Color.cyan;
            Handles.DrawLines(lines.ToArray());
        }

        static void ShowPanel(MoteCloud cloud, EditorWindow window)
        {
            Handles.BeginGUI();
            GUILayout.BeginArea(Panel, EditorStyles.helpBox);
            takesHidden = EditorGUILayout.Toggle("Lasso what is behind", takesHidden);
            distance = Mathf.Max(EditorGUILayout.FloatField("Distance", distance), 0);
            if (GUILayout.Button("Grow the selection") && cloud.GrowSelection(distance) > 0)
                SceneEdits.Record(cloud, "Grow the selection");
            if (GUILayout.Button("Shrink the selection") && cloud.ShrinkSelection(distance) > 0)
                SceneEdits.Record(cloud, "Shrink the selection");
            if (GUILayout.Button("Cut the selected points"))
                CutTool.Finish(cloud, cloud.Cut(MoteRegion.Selection), window);
            GUILayout.EndArea();
            Handles.EndGUI();
        }
    }
}
