using UnityEditor;
using UnityEditor.EditorTools;
using UnityEngine;

namespace Mote.Editing
{
    /// <summary>Paints, erases, restores and selects points in the Scene view. A stroke is one undo step.</summary>
    [EditorTool("Mote Brush", typeof(MoteCloud))]
    internal sealed class BrushTool : EditorTool
    {
        static readonly Rect Panel = new Rect(60, 10, 280, 92);
        static MoteAction action = MoteAction.Paint;
        static Color color = Color.red;
        static float radius = 0.1f;
        static float softness;

        Vector3 place;
        /// <summary>The cloud or piece at that place, or null if the cursor is over neither.</summary>
        MoteCloud aimedAt;

        public override GUIContent toolbarIcon => ToolIcon.Of("Brush", "Paint, erase, restore or select points");

        public override void OnToolGUI(EditorWindow window)
        {
            var cloud = target as MoteCloud;
            if (cloud == null || !cloud.IsOpen || !(window is SceneView))
                return;
            int control = GUIUtility.GetControlID(FocusType.Passive);
            ShowPanel();
            Event current = Event.current;
            bool isStroking = GUIUtility.hotControl == control;
            switch (current.GetTypeForControl(control))
            {
                case EventType.Layout:
                    HandleUtility.AddDefaultControl(control);
                    break;
                case EventType.MouseMove:
                    Aim(cloud, current.mousePosition, false);
                    window.Repaint();
                    break;
                case EventType.MouseDown:
                    if (current.button != 0 || current.alt || Panel.Contains(current.mousePosition))
                        break;
                    GUIUtility.hotControl = control;
                    cloud.BeginStroke();
                    Dab(cloud, current, false);
                    break;
                case EventType.MouseDrag:
                    if (isStroking)
                        Dab(cloud, current, true);
                    break;
                case EventType.MouseUp:
                    if (!isStroking)
                        break;
                    GUIUtility.hotControl = 0;
                    cloud.EndStroke();
                    SceneEdits.Record(cloud, action + " points");
                    current.Use();
                    break;
                case EventType.Repaint:
                    if (aimedAt != null)
                        Handles.DrawWireDisc(place, ((SceneView)window).camera.transform.forward, radius);
                    break;
            }
        }

        static void ShowPanel()
        {
            Handles.BeginGUI();
            GUILayout.BeginArea(Panel, EditorStyles.helpBox);
            action = (MoteAction)EditorGUILayout.EnumPopup("Action", action);
            radius = Mathf.Max(EditorGUILayout.FloatField("Radius", radius), 0);
            color = EditorGUILayout.ColorField("Colour", color);
            softness = EditorGUILayout.Slider("Softness", softness, 0, 1);
            GUILayout.EndArea();
            Handles.EndGUI();
        }

        void Dab(MoteCloud cloud, Event current, bool isDragging)
        {
            Aim(cloud, current.mousePosition, isDragging);
            bool paints = action == MoteAction.Paint || action == MoteAction.SoftPaint;
            if (aimedAt != null && paints)
                aimedAt.SoftPaintUncounted(MoteRegion.Sphere(place, radius), color, softness);
            else if (aimedAt != null)
                aimedAt.EditUncounted(action, MoteRegion.Sphere(place, radius), color);
            current.Use();
        }

        void Aim(MoteCloud cloud, Vector2 mouse, bool isDragging)
        {
            Ray ray = HandleUtility.GUIPointToWorldRay(mouse);
            MoteHit hit;
            bool isHit = cloud.Raycast(ray.origin, ray.direction, out hit, float.PositiveInfinity, MoteAccess.Loaded);
            // Over a hole the brush keeps its depth, or an eraser would dig through to what is behind.
            float depth = Vector3.Distance(ray.origin, place);
            bool crossesHoles = action == MoteAction.Erase || action == MoteAction.Restore;
            if (isDragging && aimedAt != null && crossesHoles && (!isHit || hit.Distance > depth + 2 * radius))
            {
                place = ray.GetPoint(depth);
                return;
            }
            aimedAt = isHit ? hit.Cloud : null;
            place = hit.Position;
        }
    }
}
