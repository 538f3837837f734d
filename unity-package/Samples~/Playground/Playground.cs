using UnityEngine;

namespace Mote.Samples
{
    /// <summary>Grab and throw pieces of a scan, paint, erase and measure, with the left mouse button.</summary>
    // Input comes from IMGUI, which works whichever input system the project has.
    [RequireComponent(typeof(Camera))]
    public sealed class Playground : MonoBehaviour
    {
        enum Tool { Grab, Paint, Erase, Measure }

        static readonly string[] ToolNames = { "Grab and throw", "Paint", "Erase", "Measure" };

        [Tooltip("A cloud in the scene. With none, a small one is made.")]
        public MoteCloud cloud;
        public float radius = 0.2f;
        public Color paint = Color.red;

        Tool tool;
        MoteRigidBody held;
        Vector3 hand;
        float reach;
        MoteHit first;
        string measured = "";

        void Start()
        {
            if (cloud == null)
            {
                cloud = new GameObject("Scan").AddComponent<MoteCloud>();
                TableScan.OpenIn(cloud);
            }
            cloud.Lit = true;
            cloud.MakeStaticBody(wait: false);
        }

        // The piece chases the hand, and so keeps the hand's speed when it is let go.
        void FixedUpdate()
        {
            if (held == null || !held.IsReady)
                return;
            Rigidbody body = held.Body;
            body.AddForce((hand - body.position) * 15 - body.GetPointVelocity(body.worldCenterOfMass), ForceMode.VelocityChange);
        }

        void OnGUI()
        {
            if (!cloud.IsOpen)
                return;
            GUILayout.BeginArea(new Rect(10, 10, 480, 130));
            tool = (Tool)GUILayout.Toolbar((int)tool, ToolNames);
            radius = GUILayout.HorizontalSlider(radius, 0.02f, 1);
            if (GUILayout.Button("Undo"))
                cloud.Undo();
            if (GUILayout.Button("Redo"))
                cloud.Redo();
            GUILayout.Label(measured);
            GUILayout.EndArea();

            Event current = Event.current;
            if (!current.isMouse || current.button != 0)
                return;
            var pixel = new Vector3(current.mousePosition.x, Screen.height - current.mousePosition.y, 0);
            Ray ray = GetComponent<Camera>().ScreenPointToRay(pixel);
            if (current.type == EventType.MouseUp)
            {
                held = null;
                cloud.EndStroke();
            }
            else if (current.type == EventType.MouseDown || current.type == EventType.MouseDrag)
            {
                Use(ray, current.type == EventType.MouseDown);
            }
        }

        void Use(Ray ray, bool isPressed)
        {
            MoteHit hit;
            // Loaded access and EditUncounted never wait for the disk.
            if (MoteCloud.RaycastScene(ray, out hit, float.PositiveInfinity, MoteAccess.Loaded))
            {
                if (isPressed)
                    cloud.BeginStroke();
                if (tool == Tool.Paint || tool == Tool.Erase)
                    hit.Cloud.EditUncounted(tool == Tool.Paint ? MoteAction.Paint : MoteAction.Erase, MoteRegion.Sphere(hit.Position, radius), paint);
                if (tool == Tool.Grab && isPressed)
                    Grab(hit);
                if (tool == Tool.Measure)
                    Measure(hit, isPressed);
            }
            hand = ray.GetPoint(reach);
        }

        void Grab(MoteHit hit)
        {
            MoteRegion around = MoteRegion.Sphere(hit.Position - hit.Normal * (0.75f * radius), radius);
            MoteCloud piece = hit.Cloud.IsPiece ? hit.Cloud : hit.Cloud.Cut(around);
            held = piece != null ? piece.MakeRigidBody(wait: false) : null;
            reach = hit.Distance;
        }

        void Measure(MoteHit hit, bool isPressed)
        {
            if (isPressed)
                first = hit;
            measured = hit.Cloud.Measure(first.Position, hit.Position).ToString("F3") + " in the scan's units";
        }
    }
}
