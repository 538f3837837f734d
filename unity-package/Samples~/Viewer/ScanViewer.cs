using UnityEngine;

namespace Mote.Samples
{
    /// <summary>Opens a scan by its path while the game runs. Drag to orbit, and scroll to zoom.</summary>
    // Input comes from IMGUI, which works whichever input system the project has.
    [RequireComponent(typeof(Camera))]
    public sealed class ScanViewer : MonoBehaviour
    {
        static readonly string[] Colorings = { "Colour", "Intensity", "Height", "Class", "Normal" };

        [Tooltip("Any scan on disk.")]
        public string path = "";

        MoteCloud cloud;
        string message = "Type the path of a scan.";
        Vector2 angles = new Vector2(25, 0);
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
                if (path != "")
                    cloud.Open(path.Trim('"'));
            }
            catch (MoteException error)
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

        void OnGUI()
        {
            GUILayout.BeginArea(new Rect(10, 10, 420, 200));
            path = GUILayout.TextField(path);
            if (GUILayout.Button("Open"))
                Open();
            cloud.ColorBy = (MoteColorBy)GUILayout.Toolbar((int)cloud.ColorBy, Colorings);
            cloud.Lit = GUILayout.Toggle(cloud.Lit, "Lit");
            GUILayout.Label(message);
            GUILayout.EndArea();

            Event current = Event.current;
            if (current.type == EventType.MouseDrag)
                angles += new Vector2(current.delta.y, current.delta.x) * 0.3f;
            if (current.type == EventType.ScrollWheel)
                distance *= Mathf.Pow(1.04f, current.delta.y);
        }
    }
}
