using UnityEngine;

namespace Mote.Samples
{
    /// <summary>Opens a scan by its path while the game runs. Drag to orbit, and scroll to zoom.</summary>
    [RequireComponent(typeof(Camera))]
    public sealed class ScanViewer : MonoBehaviour
    {
        const string Help = "Copy the path of a scan, and press V to open it. C changes the colours, and L the lighting.";

        [Tooltip("Any scan on disk.")]
        public string path = "";

        MoteCloud cloud;
        string message = "";
        Vector2 angles = new Vector2(25, 0);
        Vector2 lastPointer;
        bool wasHeld;
        float distance = 5;

        void Start()
        {
            cloud = new GameObject("Scan").AddComponent<MoteCloud>();
            cloud.Progressed += share => message = "Converting: " + share.ToString("P0");
            cloud.Failed += error => message = error.Message;
            cloud.Opened += Frame;
            Open();
        }

        void Open()
        {
            try
            {
                if (path.Trim() != "")
                    cloud.Open(path.Trim().Trim('"'));
            }
            catch (System.Exception error) when (error is MoteException || error is System.ArgumentException)
            {
                message = error.Message;
            }
        }

        void Frame()
        {
            message = cloud.GetPointCount().ToString("N0") + " points";
            distance = Mathf.Max(cloud.Bounds.size.magnitude, 0.1f);
            GetComponent<Camera>().farClipPlane = 10 * distance;
        }

        void LateUpdate()
        {
            transform.rotation = Quaternion.Euler(angles.x, angles.y, 0);
            transform.position = -distance * transform.forward;
            GetComponent<Camera>().nearClipPlane = distance / 200;
        }

        void Update()
        {
            if (SampleInput.WasTyped('V'))
            {
                path = GUIUtility.systemCopyBuffer;
                Open();
            }
            if (SampleInput.WasTyped('C'))
                cloud.ColorBy = cloud.ColorBy == MoteColorBy.Normal ? MoteColorBy.Rgb : cloud.ColorBy + 1;
            if (SampleInput.WasTyped('L'))
                cloud.Lit = !cloud.Lit;

            Vector2 moved = SampleInput.PointerPosition - lastPointer;
            if (wasHeld && SampleInput.IsButtonHeld)
                angles += new Vector2(-moved.y, moved.x) * 0.3f;
            lastPointer = SampleInput.PointerPosition;
            wasHeld = SampleInput.IsButtonHeld;
            distance *= Mathf.Pow(1.12f, -SampleInput.Scroll);
        }

        // Only text, since OnGUI gets no input in a project that has only the Input System.
        void OnGUI() => GUI.Label(new Rect(10, 10, 640, 120), Help + "\n" + message);
    }
}
