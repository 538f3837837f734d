using UnityEngine;

namespace Mote.Samples
{
    /// <summary>Grab and throw pieces of a scan, paint, erase and measure, with the left mouse button.</summary>
    [RequireComponent(typeof(Camera))]
    public sealed class Playground : MonoBehaviour
    {
        enum Tool { Grab, Paint, Erase, Measure }

        const string ToolKeys = "GPEM";
        const string Help = "G grabs, P paints, E erases and M measures. The wheel sizes the brush. Z undoes, and Y redoes.";

        [Tooltip("A cloud in the scene. With none, a small one is made.")]
        public MoteCloud cloud;
        public float radius = 0.2f;
        public Color paint = Color.red;

        Tool tool;
        bool wasHeld;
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

        void Update()
        {
            if (!cloud.IsOpen)
                return;
            ReadKeys();
            bool isHeld = SampleInput.IsButtonHeld;
            if (isHeld)
            {
                Use(GetComponent<Camera>().ScreenPointToRay(SampleInput.PointerPosition), !wasHeld);
            }
            else if (wasHeld)
            {
                held = null;
                cloud.EndStroke();
            }
            wasHeld = isHeld;
        }

        // Only text, since OnGUI gets no input in a project that has only the Input System.
        void OnGUI() => GUI.Label(new Rect(10, 10, 640, 80), $"{Help}\n{tool}, with a radius of {radius:F2}\n{measured}");

        void ReadKeys()
        {
            for (int i = 0; i < ToolKeys.Length; i++)
            {
                if (SampleInput.WasTyped(ToolKeys[i]))
                    tool = (Tool)i;
            }
            if (SampleInput.WasTyped('Z'))
                cloud.Undo();
            if (SampleInput.WasTyped('Y'))
                cloud.Redo();
            radius = Mathf.Clamp(radius * Mathf.Pow(1.1f, SampleInput.Scroll), 0.02f, 1);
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
