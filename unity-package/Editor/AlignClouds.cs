using System.Linq;
using UnityEditor;

namespace Mote.Editing
{
    /// <summary>Places the selected clouds where their coordinates put them beside the active one.</summary>
    internal static class AlignClouds
    {
        const string Menu = "GameObject/Align Mote Clouds";

        static MoteCloud[] Selected() =>
            Selection.gameObjects.Select(selected => selected.GetComponent<MoteCloud>()).Where(cloud => cloud != null && cloud.IsOpen).ToArray();

        [MenuItem(Menu, true)]
        static bool CanAlign() => Selected().Length > 1;

        [MenuItem(Menu)]
        static void Align()
        {
            MoteCloud[] clouds = Selected();
            MoteCloud anchor = clouds.FirstOrDefault(cloud => cloud.gameObject == Selection.activeObject) ?? clouds[0];
            foreach (MoteCloud cloud in clouds.Where(cloud => !anchor.transform.IsChildOf(cloud.transform)))
            {
                Undo.RecordObject(cloud.transform, "Align Clouds");
                cloud.AlignTo(anchor);
            }
        }
    }
}
